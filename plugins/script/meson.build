sources = files(
  'outputs.c',
  'plugin.c',
  'reply.c',
  'request.c',
  'scratch.c',
  'script.c',
)

# The R and Python sides are compiled in, so that the plugin needs no file beside it.
embed = find_program('embed')
foreach symbol, file : {'r_side': 'fishway.R', 'python_side': 'fishway.py'}
  sources += custom_target(input: file, output: symbol + '.c', command: [embed, symbol, '@INPUT@'], capture: true)
endforeach
