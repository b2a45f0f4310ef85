"""Work made of many simulations: reproducing the papers, and its report."""
