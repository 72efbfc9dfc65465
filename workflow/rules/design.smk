rule design:
    """Target: the first points of each study."""
    input:
        pipeline.each_study("design.csv"),


rule design_table:
    """List the design. Solves do not read this file, so a larger design repeats none."""
    input:
        task=pipeline.task("design_table"),
    output:
        pipeline.path("{study}/design.csv"),
    log:
        pipeline.log("design_table", "current"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB
