"""A bill calculator for the public: one page, with every amount worked out in advance."""
