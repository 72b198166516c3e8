// What the fragments in the docs take from the text around them.
declare const births: import('lagcast').Series;
declare const panel: import('lagcast').Panel;
declare const forecaster: import('lagcast').ForecasterRecursive;
declare const executor: import('lagcast/queue').QueueExecutor;
declare const pool: {
  query(sql: string): Promise<{ rows: object[]; fields: { name: string; dataTypeID: number }[] }>;
};
declare const bowl: (point: Record<string, unknown>) => number;
declare const { loadExperiment, saveExperiment, SurrogateOptimizer }: typeof import('lagcast');
