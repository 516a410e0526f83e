namespace ActorStorage.Protocol.Storage;

/// <summary>What each dispersal says about its blob, so that the file can be rebuilt without the catalog.</summary>
/// <param name="Version">Of the file. It changes when the blob becomes a part of a joined file.</param>
/// <param name="Part">The blob's position in the file, from 0.</param>
/// <param name="Checksum">XXH128 of the blob's bytes, in hexadecimal.</param>
internal sealed record BlobDescription(
    string Name,
    long Version,
    int Part,
    int Parts,
    long Length,
    string Checksum,
    IReadOnlyDictionary<string, string> Attributes
)
{
    public static BlobDescription Of(StoredFile file, int part)
    {
        var blob = file.Blobs[part];
        return new(file.Name, file.Version, part, file.Blobs.Count, blob.Length, blob.Checksum, file.Attributes);
    }
}
