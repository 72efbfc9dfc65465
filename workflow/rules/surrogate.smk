rule surrogate:
    """Target: the fitted surrogate, after any learning."""
    input:
        pipeline.target("surrogate", "learning_round", "fit"),


checkpoint learning_round:
    """Judge the runs so far, and pick the next. The task holds the outcomes of earlier rounds."""
    input:
        task=pipeline.task("learning_round"),
        receipts=pipeline.receipts("learning_round"),
    output:
        result=WORK / "learning_round/{key}.json",
    log:
        LOGS / "learning_round-{key}.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB


rule fit:
    """Fit a surrogate of each response to all the runs."""
    input:
        task=pipeline.task("fit"),
        receipts=pipeline.receipts("fit"),
    output:
        result=WORK / "fit/{fit}.json",
        surrogate=WORK / "fit/{fit}.npz",
    log:
        LOGS / "fit-{fit}.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB
