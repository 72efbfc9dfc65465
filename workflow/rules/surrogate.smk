rule surrogate:
    """Target: the fitted surrogate, after any learning."""
    input:
        pipeline.target("surrogate"),


checkpoint learning_round:
    """Fit the runs so far, judge the fit, and pick the next points."""
    input:
        task=pipeline.task("learning_round"),
        needs=pipeline.needs("learning_round"),
    output:
        pipeline.output("learning_round"),
    log:
        pipeline.log("learning_round"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule fit:
    """Fit the Gaussian process to all the runs."""
    input:
        task=pipeline.task("fit"),
        needs=pipeline.needs("fit"),
    output:
        pipeline.output("fit"),
        pipeline.output("fit").removesuffix(".json") + ".npz",
    log:
        pipeline.log("fit"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB
