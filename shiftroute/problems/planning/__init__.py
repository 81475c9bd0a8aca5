"""What the planners' features share: reference plans, scenarios and views."""
