sources = files('diet.c', 'plugin.c')
embedded = files('diet.yaml')
