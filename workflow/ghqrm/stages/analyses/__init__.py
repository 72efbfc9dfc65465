"""The stages that follow the fit. Each module here is planned for every study."""
