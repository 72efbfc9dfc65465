# Runs and meshes go into the store, and these rules write receipts for them. Their inputs are
# ancient, since the name of a receipt already holds all that decides it.


rule mesh:
    """Target: a mesh for each distinct geometry."""
    input:
        pipeline.target("mesh", "build_mesh"),


rule simulate:
    """Target: the model runs that train the surrogate."""
    input:
        pipeline.target("simulate", "solve", "solve_batch"),


rule build_mesh:
    """Mesh one geometry."""
    input:
        task=ancient(pipeline.task("build_mesh")),
    output:
        result=WORK / "build_mesh/{key}.json",
    log:
        LOGS / "build_mesh-{key}.log",
    resources:
        mem_mb=pipeline.resource("build_mesh", "memory_mb"),
        runtime=pipeline.resource("build_mesh", "minutes"),
    params:
        command=pipeline.command,
    shell:
        JOB


rule solve:
    """Run the model at one point."""
    input:
        task=ancient(pipeline.task("solve")),
        mesh=ancient(pipeline.receipts("solve")),
    output:
        result=WORK / "solve/{key}.json",
    log:
        LOGS / "solve-{key}.log",
    threads: pipeline.resource("solve", "threads")
    resources:
        mem_mb=pipeline.resource("solve", "memory_mb"),
        runtime=pipeline.resource("solve", "minutes"),
    params:
        command=pipeline.command,
    shell:
        JOB


rule solve_batch:
    """The stage `solve` for a cheap model, at all its points."""
    input:
        task=ancient(pipeline.task("solve_batch")),
    output:
        result=WORK / "solve_batch/{key}.json",
    log:
        LOGS / "solve_batch-{key}.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB
