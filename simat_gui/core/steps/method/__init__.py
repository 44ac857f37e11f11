"""Steps that design the method, propose its targets, choose its rules and store it."""
