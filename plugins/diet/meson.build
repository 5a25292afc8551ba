sources = files('diet.c', 'plugin.c')
