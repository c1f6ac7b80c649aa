"""Path options between sites, with their ribbons and detours."""
