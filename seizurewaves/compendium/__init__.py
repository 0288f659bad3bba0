"""What runs the notebooks and keeps their results."""

_HEADLESS = "SEIZUREWAVES_HEADLESS"  # how a run tells its kernel that there is no front end
