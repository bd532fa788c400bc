palemap_subfolders()
