rule mesh:
    """Target: a mesh for each distinct geometry."""
    input:
        pipeline.target("mesh"),


rule simulate:
    """Target: the model runs that train the surrogate."""
    input:
        pipeline.target("simulate"),


rule build_mesh:
    """Mesh one geometry."""
    input:
        task=ancient(pipeline.task("build_mesh")),
    output:
        pipeline.output("build_mesh"),
    log:
        pipeline.log("build_mesh"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=pipeline.growing("build_mesh", "memory_mb"),
        runtime=pipeline.growing("build_mesh", "minutes"),
    params:
        command=pipeline.command,
    shell:
        JOB


rule solve:
    """Run the model at one point."""
    input:
        task=ancient(pipeline.task("solve")),
        mesh=ancient(pipeline.needs("solve")),
    output:
        pipeline.output("solve"),
    log:
        pipeline.log("solve"),
    conda:
        ENVIRONMENT
    threads: pipeline.threads("solve")
    resources:
        mem_mb=pipeline.growing("solve", "memory_mb"),
        runtime=pipeline.growing("solve", "minutes"),
    params:
        command=pipeline.command,
    shell:
        JOB


rule solve_batch:
    """Run a cheap model at all its points."""
    input:
        task=ancient(pipeline.task("solve_batch")),
        mesh=ancient(pipeline.needs("solve_batch")),
    output:
        pipeline.output("solve_batch"),
    log:
        pipeline.log("solve_batch"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule refine:
    """Solve the design point on one mesh of the mesh check."""
    input:
        task=ancient(pipeline.task("refine")),
        mesh=ancient(pipeline.needs("refine")),
    output:
        pipeline.output("refine"),
    log:
        pipeline.log("refine"),
    conda:
        ENVIRONMENT
    threads: pipeline.threads("refine")
    resources:
        mem_mb=pipeline.growing("refine", "memory_mb"),
        runtime=pipeline.growing("refine", "minutes"),
    params:
        command=pipeline.command,
    shell:
        JOB
