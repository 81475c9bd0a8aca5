"""Why a plan leaves work undone."""
