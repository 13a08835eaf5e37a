name: my-sp
parties:
  site:
    sp: {}
