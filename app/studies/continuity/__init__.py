"""What it costs to let each carrier keep a share of its business. It plans with `app.studies.sharing`."""
