# A post-renderer for Helm 4. It runs the `yjp` on your PATH with the words of --post-renderer-args.
# Helm expands `${…}` in a plugin's own `args`, which would break a replacement, so there are none.
apiVersion: v1
type: postrenderer/v1
name: yjp
version: 0.1.0
runtime: subprocess
runtimeConfig:
  platformCommand:
  - command: yjp
