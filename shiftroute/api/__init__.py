"""The functions behind the names that `shiftroute` exports."""
