"""Field-service methods that use a MIP or a relaxation."""
