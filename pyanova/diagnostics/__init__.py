"""car's checks of a fit's assumptions."""
