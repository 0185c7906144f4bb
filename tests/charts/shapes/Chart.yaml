apiVersion: v2
name: shapes
description: Templates in the shapes that are hard to edit unrendered
version: 0.1.0
