"""The plan workbook: one sheet that is read back, and locked ones to pin up, which are drawn from a view.

Each problem's `plan_sheets` module has `editable(instance, plan)`, which gives an `editable.Editable`, and
`read(instance, sheet)`, which makes a plan of a `reading.PlanSheet`.
"""
