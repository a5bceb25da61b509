"""Private. Many solves of the one model: scenarios, sensitivities, trade-offs, runners-up and zones."""
