namespace ActorStorage.Coding;

/// <summary>
/// What every dispersal of a file says about it. Dispersals work together exactly when this is equal.
/// </summary>
/// <param name="Length">The size of the file in bytes.</param>
/// <param name="Sha256">The digest of the file in lower-case hexadecimal, as <c>sha256sum</c> prints it.</param>
public sealed record DispersedFile(int Dispersals, int Needed, long Length, string Sha256);
