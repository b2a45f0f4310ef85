"""Users' files in: tables, spike times and recordings."""
