complete -o default -C 'polygate completion --' polygate
