checkpoint locate:
    """Find the design point, and plan the solves of the mesh check."""
    input:
        task=pipeline.task("locate"),
        fit=WORK / "fit/{fit}.json",
        surrogate=WORK / "fit/{fit}.npz",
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
    """The stage `solve` at the design point, on one mesh of the mesh check."""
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
    """Extrapolate to a fine mesh, and correct pf."""
    input:
        task=pipeline.task("mesh_error"),
        surrogate=WORK / "fit/{fit}.npz",
        located=WORK / "locate/{fit}-{located}.json",
        receipts=pipeline.receipts("mesh_error"),
    output:
        result=WORK / "mesh_error/{fit}-{located}-{key}.json",
    log:
        LOGS / "mesh_error-{fit}-{located}-{key}.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB
