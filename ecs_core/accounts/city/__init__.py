"""Private. What a city's run adds to the accounts: where energy goes, who pays, and what each asset earns."""
