"""Charts, diagrams, tables and the ledger, and how a notebook shows them."""
