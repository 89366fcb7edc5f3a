def plant_plots(result):
    return []
