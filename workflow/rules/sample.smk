# A study with `surrogate: none` has these three jobs and no others. Its summary and its report
# keep the task files of a study with a surrogate, so that a switch between the two remakes both.


ruleorder: sampled_summary > summary
ruleorder: sampled_report > render_report


rule sample:
    """Sample the limit state itself, with FORM and SORM beside it."""
    input:
        task=pipeline.task("sample"),
    output:
        result=WORK / "sample/{key}.json",
    log:
        LOGS / "sample-{key}.log",
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB


rule sampled_summary:
    """Gather the numbers of a study with no surrogate."""
    input:
        task=pipeline.task("summary"),
        sampled=pipeline.outputs("sample"),
    output:
        result=report(STUDY / "summary.json", caption="../report/summary.rst", category="{study}"),
    log:
        LOGS / "sampled_summary-current.log",
    wildcard_constraints:
        study=pipeline.sampled_pattern,
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB


rule sampled_report:
    """Write the tables, figures and page of a study with no surrogate."""
    input:
        task=pipeline.task("render_report"),
        summary=STUDY / "summary.json",
    output:
        page=report(STUDY / "report.html", caption="../report/page.rst", category="{study}"),
        tables=report(
            directory(STUDY / "tables"),
            caption="../report/table.rst",
            category="{study}",
            patterns=["{name}.csv"],
            subcategory="Tables",
        ),
        figures=report(
            directory(STUDY / "figures"),
            caption="../report/figure.rst",
            category="{study}",
            patterns=["{name}.png"],
            subcategory="Figures",
        ),
    log:
        LOGS / "sampled_report-current.log",
    wildcard_constraints:
        study=pipeline.sampled_pattern,
    localrule: True
    params:
        command=pipeline.command,
    shell:
        JOB
