apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: { name: gncd }
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: gncd }
  minReplicas: 2
  maxReplicas: 30
  metrics:
    - type: Resource
      resource: { name: cpu, target: { type: Utilization, averageUtilization: 60 } }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: gncd }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app: gncd } }
