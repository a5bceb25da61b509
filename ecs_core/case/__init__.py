"""Private. What a study is: frozen, validated, and in MW, MWh, hours, tonnes and whole currency units."""
