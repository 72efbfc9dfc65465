rule design:
    """Target: the first points of each study."""
    input:
        pipeline.target("design", "design_table"),
        expand(STUDY / "design.csv", study=pipeline.fitted),


rule design_table:
    """List the design. Solves do not read this file, so a larger design repeats none."""
    input:
        task=pipeline.task("design_table"),
    output:
        table=STUDY / "design.csv",
    log:
        LOGS / "design_table-current.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB
