def having(report, *statuses):
    """The messages by check, so that a failed assertion explains itself."""
    return {check.id: check.message for check in report.checks if check.status in statuses}


def failures(report):
    return having(report, "fail")


def problems(report):
    return having(report, "fail", "warn")
