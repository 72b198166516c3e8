export { GradientBoostingClassifier } from './estimators/boosting/classifier.js';
export { fromLightGbmText } from './estimators/boosting/from-lightgbm.js';
export { GradientBoostingRegressor } from './estimators/boosting/regressor.js';
export { FeatureMatrix } from './estimators/feature-matrix.js';
