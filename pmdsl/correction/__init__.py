"""The correction-factor method: cycles machine by machine, then again on corrected setups."""
