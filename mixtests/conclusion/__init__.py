"""What explains a rejection. The evidence is gathered first, `rule` weighs it, and `wording` says the result."""
