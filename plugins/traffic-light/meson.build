sources = files('k-means.c', 'plugin.c', 'traffic-light.c')
embedded = files('traffic-light.yaml')
