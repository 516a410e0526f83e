using ActorStorage.Emulation.Clients;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.S3;

/// <summary>An error response of the S3 protocol.</summary>
internal sealed class S3Exception(int status, string code, string message) : IOException(message)
{
    public int Status => status;

    public string Code => code;

    public static S3Exception AccessDenied(string why) => new(403, "AccessDenied", why);

    public static S3Exception WrongSignature(string what) =>
        new(
            403,
            "SignatureDoesNotMatch",
            $"The signature of {what} is not the one that this access key's secret gives."
        );

    public static S3Exception InvalidArgument(string why) => new(400, "InvalidArgument", why);

    public static S3Exception InvalidRequest(string why) => new(400, "InvalidRequest", why);

    public static S3Exception IncompleteBody(string why) => new(400, "IncompleteBody", why);

    public static S3Exception MalformedXml(string why) => new(400, "MalformedXML", why);

    public static S3Exception BadDigest(string header) => new(400, "BadDigest", $"The bytes do not match {header}.");

    public static S3Exception NoSuchKey() => new(404, "NoSuchKey", "There is no object with this key.");

    public static S3Exception PreconditionFailed(string header) =>
        new(412, "PreconditionFailed", $"{header} does not hold.");

    public static S3Exception NotImplemented(string what) =>
        new(501, "NotImplemented", $"This gateway does not implement {what}.");

    public static S3Exception From(StorageException refused) =>
        refused.ErrorCode switch
        {
            ErrorCode.NotFound => NoSuchKey(),
            ErrorCode.DiskFull => new(507, "InsufficientStorage", "A disk of the cluster is full."),
            ErrorCode.DiskFailed => new(
                500,
                "InternalError",
                "Too many disks of the cluster have failed with I/O errors."
            ),
            ErrorCode.Lost => new(500, "InternalError", "The object is lost: too few good dispersals are left."),
            ErrorCode.Collapsed => new(
                503,
                "ServiceUnavailable",
                $"The cluster has collapsed, and only serves reads: {StorageException.CollapseAdvice}."
            ),
            _ => new(
                503,
                "ServiceUnavailable",
                "The cluster did not answer in time: it is paused, cut off or recovering."
            ),
        };
}
