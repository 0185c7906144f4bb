autoscale: false
replicas: 2
debug: true
image: {repository: registry.example/shop, tag: "1.10"}
labels: {team: core}
annotations: {}
resources: {limits: {memory: 64Mi}}
selector: {disk: ssd}
env: {MODE: fast}
ports: [{name: http, number: 80}, {name: admin, number: 81}]
settings: {retries: 3}
domain: shop.example
