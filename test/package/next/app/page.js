'use client';
import { useEffect, useState } from 'react';
import { work } from './work.js';

export default function Page() {
  const [text, setText] = useState();
  useEffect(() => void work().then(setText, (error) => setText(error.stack)), []);
  return text && <output>{text}</output>;
}
