awk 'BEGIN { printf "%.17g", {{R}} - {{S}} }'
