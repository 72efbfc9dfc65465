rule analyse:
    """Target: every estimate of pf, and the mesh check."""
    input:
        pipeline.target("analyse"),


rule node:
    """FORM, Breitung and Tvedt at one Gauss-Hermite node."""
    input:
        task=pipeline.task("node"),
        needs=pipeline.needs("node"),
    output:
        pipeline.output("node"),
    log:
        pipeline.log("node"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule direct:
    """FORM and SORM in n + 1 variables."""
    input:
        task=pipeline.task("direct"),
        needs=pipeline.needs("direct"),
    output:
        pipeline.output("direct"),
    log:
        pipeline.log("direct"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule mcs:
    """One chunk of MCS-Z and MCS-GQ."""
    input:
        task=pipeline.task("mcs"),
        needs=pipeline.needs("mcs"),
    output:
        pipeline.output("mcs"),
    log:
        pipeline.log("mcs"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule mcs_large:
    """The same for a surrogate so large that a chunk is worth a cluster job."""
    input:
        task=pipeline.task("mcs_large"),
        needs=pipeline.needs("mcs_large"),
    output:
        pipeline.output("mcs_large"),
    log:
        pipeline.log("mcs_large"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        command=pipeline.command,
    shell:
        JOB


rule conditional:
    """Eq. 11 by variance-reduced sampling, and the quantiles of w."""
    input:
        task=pipeline.task("conditional"),
        needs=pipeline.needs("conditional"),
    output:
        pipeline.output("conditional"),
    log:
        pipeline.log("conditional"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule node_sampling:
    """w at the nodes by the same sampling, to judge FORM, SORM and the quadrature."""
    input:
        task=pipeline.task("node_sampling"),
        needs=pipeline.needs("node_sampling"),
    output:
        pipeline.output("node_sampling"),
    log:
        pipeline.log("node_sampling"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule verdict:
    """The 95% interval, and whether the evidence supports it."""
    input:
        task=pipeline.task("verdict"),
        needs=pipeline.needs("verdict"),
    output:
        pipeline.output("verdict"),
    log:
        pipeline.log("verdict"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule original:
    """FORM, SORM and the true pf, where the model itself is cheap."""
    input:
        task=pipeline.task("original"),
        needs=pipeline.needs("original"),
    output:
        pipeline.output("original"),
    log:
        pipeline.log("original"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule original_mcs:
    """One chunk of crude sampling on the model itself."""
    input:
        task=pipeline.task("original_mcs"),
        needs=pipeline.needs("original_mcs"),
    output:
        pipeline.output("original_mcs"),
    log:
        pipeline.log("original_mcs"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


checkpoint locate:
    """Find the design point, and plan the solves of the mesh check."""
    input:
        task=pipeline.task("locate"),
        needs=pipeline.needs("locate"),
    output:
        pipeline.output("locate"),
    log:
        pipeline.log("locate"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB


rule mesh_error:
    """Extrapolate to a fine mesh, and correct pf."""
    input:
        task=pipeline.task("mesh_error"),
        needs=pipeline.needs("mesh_error"),
    output:
        pipeline.output("mesh_error"),
    log:
        pipeline.log("mesh_error"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        command=pipeline.command,
    shell:
        JOB
