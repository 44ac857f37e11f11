"""What the panels of groups, labelling and retention indices share."""
