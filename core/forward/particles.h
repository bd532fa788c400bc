#pragma once

// Reflection by deep layers of particles: cloud and regolith. At one phase angle each is a mixture
// of Lambert's kernel and Lommel and Seeliger's. Each is scaled so that a white sphere of it
// reflects all the light that it gets, and so its albedo is a Bond albedo.
namespace palemap {

// K = lambert · μ₀ μ + lommel_seeliger · 2 μ₀ μ / (μ₀ + μ)
struct KernelMixture {
  double lambert = 1;
  double lommel_seeliger = 0;
};

// ∫ 2 μ₀ μ / (μ₀ + μ) dΩ over the lit and seen part of a sphere.
double lommel_seeliger_sum(double cos_phase);

// A thick cloud. Light that is scattered once follows Henyey and Greenstein's phase function, and
// the rest Lambert's law. An asymmetry of 0 stands for a plain Lambertian cloud.
class CloudLaw {
 public:
  explicit CloudLaw(double asymmetry);
  KernelMixture at(double cos_phase) const;

 private:
  double asymmetry_;
  double diffuse_;
};

// Ground of which `share` is Moon-like dust and the rest Lambertian. The dust follows Lommel and
// Seeliger's law, scatters backwards, and has the opposition surge 1 + 1 / (1 + tan(α/2) / h).
class RegolithLaw {
 public:
  static constexpr double kAsymmetry = -0.25;
  static constexpr double kSurgeWidth = 0.06;  // h

  explicit RegolithLaw(double share);
  KernelMixture at(double cos_phase) const;

 private:
  double share_;
  double dust_scale_;
};

}  // namespace palemap
