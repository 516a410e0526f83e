using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace ActorStorage.S3.Tests;

internal static class SampleBodies
{
    [SuppressMessage("Security", "CA5351", Justification = "An ETag is an MD5.")]
    public static byte[] Md5(byte[] bytes) => MD5.HashData(bytes);
}
