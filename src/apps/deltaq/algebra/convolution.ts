import FFT from 'fft.js';

/** The FFT is the quicker one when the direct sum has this many times `size * log2(size)` terms. */
const BREAK_EVEN = 6;

function transformSize(a: Float64Array, b: Float64Array): number {
  return 2 ** Math.max(Math.ceil(Math.log2(a.length + b.length - 1)), 2);
}

/** Convolution by its definition. */
export function convolveDirectly(a: Float64Array, b: Float64Array): Float64Array {
  const sum = new Float64Array(a.length + b.length - 1);
  for (let i = 0; i < a.length; i++) {
    const weight = a[i] as number;
    if (weight === 0) continue;
    for (let j = 0; j < b.length; j++)
      sum[i + j] = (sum[i + j] as number) + weight * (b[j] as number);
  }
  return sum;
}

/** Convolution by the fast Fourier transform, right to about 1e-16. */
export function convolveByFft(a: Float64Array, b: Float64Array): Float64Array {
  const size = transformSize(a, b);
  const fft = new FFT(size);
  const [signal, spectrum] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  // With a as the real part and b as the imaginary, (a + ib)² has 2ab as its imaginary part. That
  // makes one transform do for both.
  for (let at = 0; at < a.length; at++) signal[2 * at] = a[at] as number;
  for (let at = 0; at < b.length; at++) signal[2 * at + 1] = b[at] as number;
  fft.transform(spectrum, signal);
  for (let at = 0; at < 2 * size; at += 2) {
    const real = spectrum[at] as number;
    const imaginary = spectrum[at + 1] as number;
    spectrum[at] = real * real - imaginary * imaginary;
    spectrum[at + 1] = 2 * real * imaginary;
  }
  fft.inverseTransform(signal, spectrum);
  return new Float64Array(a.length + b.length - 1).map(
    (_, at) => (signal[2 * at + 1] as number) / 2,
  );
}

/** Convolution by whichever way is quicker. */
export function convolve(a: Float64Array, b: Float64Array): Float64Array {
  const size = transformSize(a, b);
  const isLarge = a.length * b.length > BREAK_EVEN * size * Math.log2(size);
  return isLarge ? convolveByFft(a, b) : convolveDirectly(a, b);
}
