checkpoint locate:
    """Find the design points, corrected by the fine solves so far, and ask for any that they need."""
    input:
        task=pipeline.task("locate"),
        receipts=pipeline.receipts("locate"),
    output:
        result=WORK / "locate/{fit}-{key}.json",
    log:
        LOGS / "locate-{fit}-{key}.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB


rule refine:
    """The stage `solve` at a design point: on the study's mesh, or on ever finer ones."""
    input:
        task=ancient(pipeline.task("refine")),
        mesh=ancient(pipeline.receipts("refine")),
    output:
        result=WORK / "refine/{key}.json",
    log:
        LOGS / "refine-{key}.log",
    threads: pipeline.resource("refine", "threads")
    resources:
        mem_mb=pipeline.resource("refine", "memory_mb"),
        runtime=pipeline.resource("refine", "minutes"),
    params:
        command=pipeline.command,
    shell:
        JOB


rule mesh_error:
    """The part's pf, and what is left of the mesh's error. The task holds what `locate` found."""
    input:
        task=pipeline.task("mesh_error"),
        fit=WORK / "fit/{fit}.json",
        surrogate=WORK / "fit/{fit}.npz",
    output:
        result=WORK / "mesh_error/{fit}-{key}.json",
    log:
        LOGS / "mesh_error-{fit}-{key}.log",
    priority: 1
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB
