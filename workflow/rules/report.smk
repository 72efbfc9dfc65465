rule report:
    """Target: the reports, and all that they rest on."""
    input:
        pipeline.target("report"),
        pipeline.each_study("design.csv", "summary.json", "training.csv", "surrogate.npz"),
        pipeline.each_study("report.html", "tables", "figures"),
        pipeline.path("index.html"),


rule summary:
    """Gather one study's numbers."""
    input:
        task=pipeline.summary_task,
        needs=pipeline.summary_needs,
    output:
        report(
            pipeline.path("{study}/summary.json"),
            caption="../report/summary.rst",
            category="{study}",
        ),
        pipeline.path("{study}/training.csv"),
        pipeline.path("{study}/surrogate.npz"),
    log:
        pipeline.log("summary", "current"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    message:
        "summary of {wildcards.study}"
    shell:
        JOB


rule render_report:
    """Write one study's tables, figures and page."""
    input:
        task=pipeline.task("render_report"),
        summary=pipeline.path("{study}/summary.json"),
        surrogate=pipeline.path("{study}/surrogate.npz"),
    output:
        report(
            pipeline.path("{study}/report.html"),
            caption="../report/page.rst",
            category="{study}",
        ),
        report(
            directory(pipeline.path("{study}/tables")),
            patterns=["{name}.csv"],
            caption="../report/table.rst",
            category="{study}",
            subcategory="Tables",
        ),
        report(
            directory(pipeline.path("{study}/figures")),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
    log:
        pipeline.log("render_report", "current"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule index:
    """List every study in the results folder."""
    input:
        task=ancient(pipeline.index_task),
        reports=pipeline.each_study("report.html"),
    output:
        pipeline.path("index.html"),
    log:
        pipeline.path(".work/index.log"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB
