using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace ActorStorage.Cluster.Tests.S3;

internal static class Bodies
{
    [SuppressMessage("Security", "CA5351", Justification = "An ETag is an MD5.")]
    public static byte[] Md5(byte[] bytes) => MD5.HashData(bytes);
}
