"""Bell codes: what they mean, the hand that beats them and the ear that counts them."""
