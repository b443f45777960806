"""The second pass, which writes a proof that `covercut.verify` accepts."""
