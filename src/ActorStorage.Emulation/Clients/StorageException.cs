using ActorStorage.Protocol.Messages;

namespace ActorStorage.Emulation.Clients;

/// <summary>The cluster could not do what a client asked.</summary>
internal sealed class StorageException(ErrorCode error) : IOException(Explain(error))
{
    public const string CollapseAdvice =
        "the console's 'reopen' lets it go on, and with recovery.on-loss = continue a loss does not stop it";

    public ErrorCode ErrorCode => error;

    private static string Explain(ErrorCode error) =>
        error switch
        {
            ErrorCode.NotFound => "no such file",
            ErrorCode.DiskFull => "a disk is full",
            ErrorCode.Collapsed => $"the cluster has collapsed, and only serves reads: {CollapseAdvice}",
            ErrorCode.DiskFailed => "too many disks have failed with I/O errors: status names them",
            ErrorCode.Lost => "too few good dispersals are left",
            _ => "too few nodes, or the supernode, answered in time",
        };
}
