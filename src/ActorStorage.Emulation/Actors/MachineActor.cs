using ActorStorage.Protocol.Hosting;
using Akka.Actor;

namespace ActorStorage.Emulation.Actors;

/// <summary>
/// The actor of every node, of the supernode and of the gateway, in virtual time, in real time and across processes.
/// It gives its machine each <see cref="Delivery"/>, and runs each <see cref="Action"/>, which is how alarms ring.
/// </summary>
/// <param name="failed">
/// Told instead of the supervisor: a restart would hide a bug, and go on from a broken state.
/// </param>
internal sealed class MachineActor(IMachine machine, Action<Exception> failed) : ActorBase
{
    public static Props PropsFor(IMachine machine, Action<Exception> failed) =>
        Props.CreateBy(new Producer(machine, failed));

    protected override bool Receive(object message)
    {
        try
        {
            if (message is Delivery delivery)
                machine.Receive(delivery.From, delivery.Message);
            else if (message is Action ring)
                ring();
            else
                return false;
        }
        catch (Exception failure)
        {
            failed(failure);
        }
        return true;
    }

    // Props made from an expression cost twenty times as much.
    private sealed class Producer(IMachine machine, Action<Exception> failed) : IIndirectActorProducer
    {
        public Type ActorType => typeof(MachineActor);

        public ActorBase Produce() => new MachineActor(machine, failed);

        public void Release(ActorBase actor) { }
    }
}
